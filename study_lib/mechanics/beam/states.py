"""What is measured on a state: strains, deflections and moments, and their greatest along the member."""

from study_lib.mechanics.beam.data import Beam, Deformation, Gauge, State, Station
from study_lib.mechanics.numerics.compiled import lean, pasted
from study_lib.mechanics.numerics.views import assign, group


@pasted
def combine(beam: Beam, result: State, a: float, first: State, b: float, second: State) -> None:
    """result = a first + b second."""
    result.factor = a * first.factor + b * second.factor
    result.load, result.bending = a * first.load + b * second.load, a * first.bending + b * second.bending
    for number in range(beam.group_count):
        sums, x, y = group(result.at, number), group(first.at, number), group(second.at, number)
        sums.axial, sums.curvature = a * x.axial + b * y.axial, a * x.curvature + b * y.curvature
        sums.offset, sums.moment = a * x.offset + b * y.offset, a * x.moment + b * y.moment


@pasted
def copy(beam: Beam, result: State, source: State) -> None:
    result.factor, result.load, result.bending = source.factor, source.load, source.bending
    for number in range(beam.group_count):
        assign(group(result.at, number), group(source.at, number))


@lean
def gauged(gauge: Gauge, state: State) -> float:
    deformation = state.at[gauge.station]
    return gauge.axial * deformation.axial + gauge.curvature * deformation.curvature


@pasted
def edge_strain(station: Station, deformation: Deformation) -> float:
    """The greater in size of the two edges' strains."""
    upper = deformation.axial + deformation.curvature * station.section.upper_edge
    return max(abs(upper), abs(deformation.axial + deformation.curvature * station.section.lower_edge))


@pasted
def deflection(station: Station, now: Deformation) -> float:
    return now.offset - station.sag * now.curvature


@pasted
def moment(beam: Beam, state: State, station: Station, now: Deformation) -> float:
    push = state.load * now.curvature + state.bending * beam.member.line_load
    return now.moment - station.sag * (push - beam.member.foundation * deflection(station, now))


@lean
def greatest_strain(beam: Beam, state: State) -> float:
    for number in range(beam.group_count):
        station = group(beam.stations, number)
        station.value = edge_strain(station, group(state.at, number))
    return greatest(beam)


@lean
def greatest_deflection(beam: Beam, state: State) -> float:
    for number in range(beam.group_count):
        station = group(beam.stations, number)
        station.value = abs(deflection(station, group(state.at, number)))
    return greatest(beam)


@lean
def greatest_moment(beam: Beam, state: State) -> float:
    for number in range(beam.group_count):
        station = group(beam.stations, number)
        station.value = abs(moment(beam, state, station, group(state.at, number)))
    return greatest(beam)


@lean
def greatest(beam: Beam) -> float:
    """The greatest of the stations' values. A top between stations is that of a parabola through three."""
    highest = max(beam.stations[0].value, beam.stations[beam.last].value)
    for i in range(1, beam.last):
        below, station = beam.stations[i - 1], beam.stations[i]
        value = station.value
        rise, fall = (value - below.value) * below.tie, (value - beam.stations[i + 1].value) * station.tie
        if rise > 0 and fall >= 0 and not station.is_corner:
            slope = rise * below.tie - fall * station.tie
            value += slope * slope / (4 * (rise + fall) * below.tie * station.tie * (below.tie + station.tie))
        highest = max(highest, value)
    return highest
