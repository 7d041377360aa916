"""The rules that tie a case's tables together."""

from femfatigue.case.base import Conflict
from femfatigue.case.cycle_rules import require_cycles_fit
from femfatigue.case.schema import Case


def require_consistent(case: Case) -> None:
    _loads_go_together(case)
    require_cycles_fit(case)
    _flaws_fit(case)
    if case.structure.shape and case.moving_name:
        _vehicle_fits_the_beam(case)
    if case.is_imported:
        _imported_stresses_stand_alone(case)
    elif case.structure.model == "finite-element":
        _solid_has_what_it_needs(case)
    else:
        _theory_applies(case)


def _loads_go_together(case: Case) -> None:
    if len(moving := [name for name, load in case.loads.items() if load.path]) > 1:
        raise Conflict(f"loads.{moving[1]}", f"{moving[0]} already moves. Keep one moving load.")
    if moving and case.vehicle.path == "span" and not case.structure.shape:
        raise Conflict(f"{case.vehicle_key}.path", '"span" is the I-beam\'s. Give points: [[x, y, z], [x, y, z]].')
    if moving and case.cycles.ratio:
        raise Conflict("cycles.ratio", "a moving load's passage starts from no stress. Remove it.")
    if not (varying := case.varying):
        raise Conflict("loads", "all are steady, so there are no cycles. Remove steady from the one that varies.")
    if (name := case.output.reference_load) is not None:
        if name not in varying:
            raise Conflict(
                "output.reference_load", f"no load that varies is {name!r:.40}. Use one of {', '.join(varying)}."
            )
        if not case.magnitude and any(case.loads[other].value for other in varying):
            raise Conflict(
                "output.reference_load", "that load is zero, so the others are no multiple of it. Name another."
            )


def _flaws_fit(case: Case) -> None:
    for index, flaws in enumerate(case.fatigue):
        if flaws.specimen_size.is_area and case.structure.model == "cartiaux":
            raise Conflict(
                case.key("fatigue", index, "specimen_size"),
                "an area puts the flaws on the surface, and the cartiaux model has no surface stresses: it leaves "
                'shear on free faces. Give a volume, or use model = "thin-wall" or "finite-element".',
            )
        if flaws.averaging_length != case.averaging_length:
            raise Conflict(case.key("fatigue", index, "averaging_length"), "it differs. Give all populations the same.")
        if isinstance(flaws.flaw_density, str) and not case.structure.mesh:
            raise Conflict(
                case.key("fatigue", index, "flaw_density"), "text names a field of a mesh file. Give a number."
            )
    if case.cycles.distribution == "gamma" and len({flaws.slope for flaws in case.fatigue}) > 1:
        raise Conflict(
            "cycles.distribution",
            '"gamma" is the law of P^slope, and the slopes differ. Use "lognormal" or observed loads.',
        )


def _vehicle_fits_the_beam(case: Case) -> None:
    load, width = case.vehicle, case.structure.dimensions[2]
    if (across := load.footprint[1] + (load.track or 0)) > width * (1 + 1e-9) and load.path == "span":
        raise Conflict(
            f"{case.vehicle_key}.{'track' if load.track else 'footprint'}",
            f"the load is {across:g} m across, on a flange of {width:g} m. "
            "Give the footprint as [along, across], with across at most flange_width.",
        )
    if abs(load.direction[0]) > 1e-9 and not case.supports:
        raise Conflict(
            f"{case.vehicle_key}.direction",
            "the beam is held along x at one point, where a force along x would give an infinite stress. "
            "Make the first component 0, or give [[supports]].",
        )


def _imported_stresses_stand_alone(case: Case) -> None:
    for name, load in case.loads.items():
        if load.field is None:
            raise Conflict(
                f"loads.{name}", "this cannot be added to imported stresses. Solve it with them, and import it."
            )
        if not case.structure.mesh:
            raise Conflict(
                f"loads.{name}.field", "stresses come from the file of results. Give it as mesh under [structure]."
            )
    if case.structure.element_size:
        raise Conflict("structure.element_size", "imported stresses stay on their own mesh. Remove it.")


def _solid_has_what_it_needs(case: Case) -> None:
    if case.moving_name and not all(case.vehicle.footprint):
        theory = ', or set model = "thin-wall" under [structure]' if case.structure.shape else ""
        raise Conflict(
            f"{case.vehicle_key}.footprint",
            "finite elements need one, since a point or line load gives a solid an infinite stress. Write the "
            f'loaded area as footprint = ["1 m", "12 mm"]{theory}.',
        )
    if not case.material:
        raise Conflict(
            "material",
            'finite elements need this table. Add [material] with youngs_modulus = "210 GPa" and '
            "poisson_ratio = 0.3, or your own values.",
        )
    if len(general := [index for index, material in enumerate(case.material) if material.on is None]) > 1:
        raise Conflict(case.key("material", general[1], "on"), "missing. Give it to all materials, or to all but one.")
    if not (case.supports or case.structure.shape):
        raise Conflict("supports", 'missing. Add [[supports]] with on = "NAME" and fix = ["x", "y", "z"].')


def _theory_applies(case: Case) -> None:
    if case.moving_name and (others := [name for name in case.loads if name != case.moving_name]):
        raise Conflict(
            f"loads.{others[0]}",
            'beam theory takes the moving load alone, and no steady one. Remove it, or use model = "finite-element".',
        )
    if not case.is_plain_beam:
        raise Conflict(
            "structure.model",
            'beam theory takes one load with path = "span", and no supports, track, averaging_length or second '
            'material. Remove what is beyond that, or use model = "finite-element".',
        )
    if not case.vehicle.is_vertical:
        raise Conflict(
            f"{case.vehicle_key}.direction",
            'beam theory takes a vertical load only. Write [0, -1, 0], or use model = "finite-element".',
        )
