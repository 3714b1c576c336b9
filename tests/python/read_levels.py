"""Reads the refined snapshots of tests/system/viewers.lua. Usage: read_levels.py h5py|yt|paraview FOLDER"""
import sys

import numpy as np

reader, folder = sys.argv[1:]


def lopsided(x, y, z, t=0.25):
    return x + 10 * y + 100 * z + 1000 * t


def with_h5py(run):
    import h5py

    for stem in ("volume", "plane"):
        with h5py.File(f"{run}/{stem}_0001.h5") as file:
            boxes = sorted(file["data"])[1:]
            assert len(boxes) == file.attrs["box_count"] and file["data"][boxes[-1]].attrs["level"] == 2
            for box in boxes:
                z, y, x = np.meshgrid(*(file["coordinates"][box][axis][:] for axis in "zyx"), indexing="ij")
                assert np.allclose(file["data"][box]["f"], lopsided(x, y, z).squeeze()), (stem, box)
                assert np.isclose(file["data"][box]["h"][:].max(), 0.25 / 2 ** file["data"][box].attrs["level"])


def with_yt(run):
    import yt

    cells = yt.load(f"{run}/volume_0001.h5").all_data()
    x, y, z, width = (cells["index", name].to_value("code_length") for name in ("x", "y", "z", "dx"))
    assert np.isclose((width**3).sum(), 4 * 3 * 4) and width.min() == 1 / 16
    assert np.allclose(cells["gdf", "f"].d, lopsided(x, y, z)) and np.allclose(cells["gdf", "h"].d, width)


def with_paraview(run):
    from paraview import servermanager, simple
    from vtkmodules.util.numpy_support import vtk_to_numpy

    for stem, power, measure in (("volume", 3, 4 * 3 * 4), ("plane", 2, 4 * 4)):
        source = simple.XDMFReader(FileNames=[f"{run}/{stem}.xdmf"])
        assert list(source.TimestepValues) == [0, 0.25]
        centres = simple.CellCenters(Input=simple.MergeBlocks(Input=source))
        for time, finest in ((0, 1 / 4), (0.25, 1 / 16)):
            centres.UpdatePipeline(time)
            cells = servermanager.Fetch(centres)
            x, y, z = vtk_to_numpy(cells.GetPoints().GetData()).T
            f, h = (vtk_to_numpy(cells.GetPointData().GetArray(name)) for name in "fh")
            assert np.allclose(f, lopsided(x, y, z, time), atol=1e-4), stem
            assert np.isclose((h**power).sum(), measure) and np.isclose(h.min(), finest), stem


for name in ("full", "octant"):
    globals()["with_" + reader](f"{folder}/{name}")
