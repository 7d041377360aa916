"""Write the example meshes beside this file: `python meshes/generate.py`.

i-beam.vtu is the paper's beam in metres, graded as a run grades it, with elements of 1 m along the span. Its cell
array `region` is 0 in the web and 1 in the flanges.
"""

from pathlib import Path

import meshio
import numpy as np

from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import GradedGrid

if __name__ == "__main__":
    mesh = GradedGrid(IBeam(20, 1.315, 0.65, 0.06, 0.012), size=1).mesh()
    region = np.isin(np.arange(len(mesh.cells)), mesh.volume_regions["flanges"]).astype(np.int32)
    cells = [(mesh.element.name, mesh.cells.astype(np.int32))]
    meshio.write(
        Path(__file__).with_name("i-beam.vtu"), meshio.Mesh(mesh.points, cells, cell_data={"region": [region]})
    )
