"""A member that bends in one plane, loaded from zero to its peak: the solver behind the model `column`.

The section, the material, the supports and the loads are data. Read the files in this order:

| file | what it adds |
| --- | --- |
| `data` | the member, the stations along it and a state of it |
| `mesh` | the member as a chain of rigid links, with all its bending gathered at the stations |
| `response` | the forces in the sections, from their fibres and their history |
| `equilibrium` | the linearised equations, and the banded factorisation whose pivots tell stability |
| `states` | sums of states, and what is measured on one |
| `newton` | the iteration to equilibrium, within the bounds of a step |
| `elastic` | the critical load, first yield, first-order moments and the perfect member |
| `path` | the steps from zero load to the first event |
| `curves` | the shape at the peak, and the whole path |
| `batch` | the choice of mesh, and the regime, for many members |
"""
