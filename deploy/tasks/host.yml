---
- name: Make the groups
  ansible.builtin.group:
    name: "{{ item }}"
    system: true
  loop: [spi, ledbridge]

- name: Make the service's user
  ansible.builtin.user:
    name: ledbridge
    group: ledbridge
    system: true
    create_home: false
    shell: /usr/sbin/nologin

- name: Make the folders for settings
  ansible.builtin.file:
    path: "{{ item }}"
    state: directory
    mode: "0755"
  loop: [/etc/ledbridge, /etc/udev/rules.d, /etc/sysctl.d]

- name: Install the token for control from other hosts
  ansible.builtin.copy:
    content: "{{ ledbridge_token }}\n"
    dest: /etc/ledbridge/token
    group: ledbridge
    mode: "0640"
  when: ledbridge_token is defined
  no_log: true
  register: token

- name: Install the udev rule, the receive buffer setting and the unit
  ansible.builtin.copy:
    src: "{{ playbook_dir }}/{{ item | basename }}"
    dest: "{{ item }}"
    mode: "0644"
  loop:
    - /etc/udev/rules.d/60-ledbridge-spi.rules
    - /etc/sysctl.d/60-ledbridge.conf
    - /etc/systemd/system/ledbridge.service
  register: system_files

- name: Apply the rule and the setting now
  ansible.builtin.command: "{{ item }}"
  loop:
    - udevadm trigger --settle --subsystem-match=spidev
    - sysctl --load /etc/sysctl.d/60-ledbridge.conf
  when: ansible_facts.virtualization_type | default('') not in ['container', 'systemd-nspawn']
  changed_when: false

- name: Look for a Raspberry Pi's boot settings
  ansible.builtin.stat:
    path: "{{ boot }}/config.txt"
  register: pi

- name: Enable SPI and pin the core clock
  ansible.builtin.blockinfile:
    path: "{{ boot }}/config.txt"
    marker: "# {mark} ledbridge"
    block: |
      {{ lookup('ansible.builtin.file', playbook_dir + '/pi-config.txt') }}
      {% for overlay in ledbridge_overlays | default([]) %}
      dtoverlay={{ overlay }}
      {% endfor %}
  when: pi.stat.exists
  register: boot_config

- name: Raise spidev's buffer
  ansible.builtin.replace:
    path: "{{ boot }}/cmdline.txt"
    regexp: '\A(?!.*spidev\.bufsiz=65536\b)(.*?)(?: spidev\.bufsiz=\d+(.*))?$'
    replace: '\1\2 spidev.bufsiz=65536'
  when: pi.stat.exists
  register: boot_line
