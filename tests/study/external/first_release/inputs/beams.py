from helper import DIVISOR


def beam(span: float, load: float = 1.0):
    return {"moment": load * span**2 / DIVISOR}
