"""Debian's OLA, with every plugin off but those asked for. Start it only in a network namespace."""

import subprocess

PLUGINS = """artnet dmx4linux dummy e131 espnet ftdidmx gpio karate kinet milinst opendmx openpixelcontrol osc
pathport renard sandnet shownet spi stageprofi uartdmx usbdmx usbserial"""


def configure(folder, **enabled):
    folder.chmod(0o777)
    for plugin in PLUGINS.split():
        path = folder / f"ola-{plugin}.conf"
        path.write_text(f"enabled = true\n{enabled[plugin]}\n" if plugin in enabled else "enabled = false\n")
        path.chmod(0o666)


def command(folder, olad="olad"):
    as_nobody = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]  # it refuses to run as root
    return [*as_nobody, olad, "-c", str(folder), "--no-http", "--no-register-with-dns-sd"]


def devices():
    return subprocess.run(["ola_dev_info"], capture_output=True, text=True).stdout
