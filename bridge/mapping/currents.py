"""`current_ma` to gain codes."""

from bisect import bisect_right

from bridge.chips import Chip
from bridge.mapping import schema
from bridge.mapping.locate import Key
from bridge.mapping.plan import Currents, colours_of
from bridge.mapping.problems import Report


def compile_currents(spec: schema.Output, chip: Chip, order: str, key: Key, report: Report) -> Currents:
    key = (*key, "current_ma")
    colours = colours_of(order)
    if isinstance(spec.current_ma, dict):
        given = spec.current_ma
    else:
        given = {} if spec.current_ma is None else dict.fromkeys(colours, spec.current_ma)
    if strays := [colour for colour in given if colour not in colours]:
        report.error(key, f"this chain ({order}) has no {strays[0]}. Remove it, or correct `order`.")
    if missing := ", ".join(colour for colour in colours if colour not in given):
        lack = f"has no value for {missing}" if given else "is missing"
        if chip.current_required:
            report.error(
                key,
                f"{lack}. The {chip.name} can drive {chip.steps_ma[-1]:g} mA, enough to destroy small LEDs. "
                "Give the LEDs' rated current, such as current_ma = 60.",
            )
        elif chip.is_register and spec.power_limit_ma:
            report.error(key, f"{lack}, and power_limit_ma needs it. State the resistor's current: 16000 / ohms.")

    if not chip.steps_ma:
        least, most = chip.stated_range_ma
        if any(not least <= current <= most for current in given.values()):
            report.error(key, f"is out of range. The {chip.name} runs at {least:g} to {most:g} mA.")
        tables = tuple((0.0 if colour == "_" else given.get(colour, chip.assumed_ma),) for colour in order)
        return Currents((0,) * len(order), tables)

    steps = chip.steps_ma
    codes = {colour: bisect_right(steps, given.get(colour, steps[-1])) - 1 for colour in colours}
    if min(codes.values()) < 0:
        report.error(
            key,
            f"the {chip.name} cannot run below {steps[0]:g} mA, so it cannot keep this ceiling. "
            f"If the LEDs take {steps[0]:g} mA, write that and dim them with `brightness`.",
        )
    elif given and chip.absolute_max_ma and steps[max(codes.values())] > chip.absolute_max_ma:
        report.warn(
            key,
            f"the {steps[-1]:g} mA step is above the {chip.name}'s own absolute maximum. "
            f"Use {chip.absolute_max_ma:g} or less.",
        )
    unused = (0.0,) * len(steps)
    return Currents(
        tuple(max(0, codes.get(colour, 0)) for colour in order),
        tuple(unused if colour == "_" else steps for colour in order),
    )
