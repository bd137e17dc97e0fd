"""How a model is declared, solved and described. A model needs one import, from here."""

from study_lib.data.columns import Floats, Integers, Labels, Mask, choose, first_of
from study_lib.data.quantities import Choice, Flag, Integer, Number, Text
from study_lib.modelling.declaration import Inputs, Model, Outputs, Uncovered, by_method

__all__ = [
    "Choice",
    "Flag",
    "Floats",
    "Inputs",
    "Integer",
    "Integers",
    "Labels",
    "Mask",
    "Model",
    "Number",
    "Outputs",
    "Text",
    "Uncovered",
    "by_method",
    "choose",
    "first_of",
]
