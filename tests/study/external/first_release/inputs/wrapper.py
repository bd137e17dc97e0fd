import study_lib


def wrapped(span: float):
    return {"twice": 2 * span, "library": study_lib.__name__}
