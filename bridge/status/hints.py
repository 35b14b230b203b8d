"""Answer "why is it dark?" in plain words."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from bridge.chain import Chain
from bridge.intake import REMEMBER_S
from bridge.mapping.plan import SLOTS, Mapping
from bridge.mapping.schema import Dimmer
from bridge.status.state import State
from bridge.text import ranges
from bridge.universes.packets import ARTNET, PROTOCOL_NAMES, SACN
from bridge.universes.source import Source
from bridge.universes.sync import frozen
from bridge.universes.universe import MAX_SOURCES

_DROP_HINTS = {
    "not_allowed": "Packets from {} are refused by `allow` under [input]. Add that address if it is your console.",
    "draft_sacn": "{} sends the draft of sACN, which is not supported. Set it to the ratified version.",
    "preview": "{} sends preview data, which never drives LEDs. Take the console out of blind or preview.",
}


class Hint(NamedTuple):
    level: Literal["error", "warning", "info"]
    text: str
    log_once_as: str | None = None  # never made of anything that a sender chooses


def describe(source: Source) -> str:
    name = f' "{source.name}"' if source.name else ""
    return f"{PROTOCOL_NAMES[source.protocol]} source{name} at {source.address}"


def hints(state: State, now: float) -> list[Hint]:
    """The gravest first."""
    found = [Hint("error", f'Output "{name}" is down. {fault}') for name, fault in state.faults(now).items()]
    found += reload_hints(state)
    found += [Hint("warning", text) for text in state.host_warnings]
    found += network_hints(state, now)
    for chain in state.node.chains:
        found += _output_hints(state, chain)
    found += [Hint("info", str(warning)) for warning in state.node.mapping.warnings[:10]]
    return sorted(found, key=lambda hint: ("error", "warning", "info").index(hint.level))


def reload_hints(state: State) -> Iterator[Hint]:
    """A failure comes first."""
    if state.reload_error:
        yield Hint("error", f"The reload failed, and the last good mapping still runs.\n{state.reload_error}")
    if state.restart_needed:
        yield Hint("warning", f"Restart ledbridge to apply {', '.join(state.restart_needed)}.")


def network_hints(state: State, now: float) -> Iterator[Hint]:
    """The hints that are also logged."""
    yield from (Hint("warning", problem, problem) for problem in state.network_problems)
    for protocol, intake in state.intakes.items():
        if hint := _off_by_one(state, protocol):
            yield hint
        for reason, text in _DROP_HINTS.items():
            if reason in intake.recent_drops:
                yield Hint("warning", text.format(intake.recent_drops[reason][0]), reason)
    universes = state.node.receiver.universes.values()
    if full := [universe.number for universe in universes if now - universe.refused_at < REMEMBER_S]:
        text = f"Universe {ranges(full)} has its limit of {MAX_SOURCES} sources and ignores more. Stop the spare ones."
        yield Hint("warning", text, "full")
    sources = [source for universe in universes for source in universe.sources.values()]
    if stuck := next((source for source in sources if source.stuck), None):
        text = f"The {describe(stuck)} has a stuck sequence number. Its data is applied as it comes."
        yield Hint("info", text, "stuck")
    if held := next((source for source in sources if source.held is not None and frozen(source, now)), None):
        text = (
            f"The look is frozen: the {describe(held)} has stopped sending sync packets on {held.sync_address}, "
            "and asks us to wait for them. Check that multicast reaches this node, or turn its sync off."
        )
        yield Hint("warning", text, "frozen")


def _off_by_one(state: State, protocol: str) -> Hint | None:
    """An unmapped universe next to a silent mapped one, or at the far end of a mapped run that holds one."""
    mapped = state.node.receiver.by_number[protocol]
    heard = state.intakes[protocol].unmapped
    for step in (1, -1):
        for number in sorted(neighbour for at in mapped if (neighbour := at + step) in heard):
            at = number - step
            while at in mapped and mapped[at].sources:
                at -= step
            if at not in mapped:
                continue
            first = state.node.receiver.rules.first_port_address
            text = (
                f"Universe {mapped[at].number} is silent, but {heard[number][0]} sends {PROTOCOL_NAMES[protocol]} "
                f"universe {number}, which is not mapped. The console may count one {'higher' if step > 0 else 'lower'}"
            )
            if protocol == SACN:
                fix = "change its universe or the mapping's (first_port_address shifts Art-Net only)"
            elif first + step >= 0:
                fix = f"set first_port_address = {first + step} under [artnet]"
            else:
                fix = "first_port_address is already 0, so lower `universe` in the mapping"
            return Hint("warning", f"{text}: {fix}.", f"off by one {protocol}")
    return None


def wire_numbers(mapping: Mapping, universes: list[int]) -> str:
    """Such as "sACN 1-2 or Art-Net 0-1"."""
    numbers = {
        SACN: universes * mapping.settings.sacn.enabled,
        ARTNET: [at for number in universes if (at := mapping.port_address(number)) is not None],
    }
    return " or ".join(f"{PROTOCOL_NAMES[protocol]} {ranges(each)}" for protocol, each in numbers.items() if each)


def _channels(control: Dimmer, count: int) -> str:
    return f"universe {control.universe}, channel {ranges(range(control.channel, control.channel + count))}"


def _output_hints(state: State, chain: Chain) -> Iterator[Hint]:
    plan, spec, levels = chain.plan, chain.plan.spec, chain.gate.levels
    name = f'"{plan.name}"'
    silent = [number for number in plan.layout.universes if not state.node.receiver.universes[number].playing]
    wanted = wire_numbers(state.node.mapping, silent)
    if not chain.gate.signal:
        yield Hint("warning", f"{name} has no signal. Send {wanted} to this node.")
        return
    if silent:
        yield Hint("warning", f"{name} gets only some of its universes, and the rest hold still. Also send {wanted}.")
    if chain.player.pattern:
        return
    master = plan.layout.master
    if spec.dimmer and master is not None and not levels[master // SLOTS][master % SLOTS]:
        yield Hint("warning", f"{name} is dark because its dimmer is at 0. Raise {_channels(spec.dimmer, 1)}.")
    elif all(data.count(0) == len(data) for data in chain.fields.phases) and not chain.fields.limited:
        yield Hint("info", f"{name} has a signal, but its channels are at zero. `ledbridge check` lists them.")
    elif spec.gain and not any(chain.fields.gains) and any(plan.currents.ceilings):
        gain = _channels(spec.gain, plan.gain_channels)
        yield Hint("info", f"{name} is dim because its gain is at the lowest step. Raise {gain}.")
    if chain.fields.limited:
        yield Hint("info", f"{name} is dimmed to stay within power_limit_ma = {spec.power_limit_ma:g}.")
    if state.rate((chain.writer, "skipped")) >= 2 and plan.dither_phases == 1:
        rate = 1 / plan.framer.frame_seconds
        yield Hint("info", f"{name} skips frames: its bus carries {rate:.0f} a second. Slow the console, or split it.")
