"""Reads the snapshots of tests/system/viewers.lua. Usage: read_back.py h5py|yt|paraview FOLDER NAME"""
import csv
import sys
import xml.dom.minidom

import numpy as np

reader, folder, awkward = sys.argv[1:]


def lopsided(x, y, z, t):
    return x + 10 * y + 100 * z + 1000 * t


def with_h5py():
    import h5py

    shapes = {"volume": (16, 12, 8), "small": (16, 12, 8), "plane": (16, 8), "line": (12,), "unfolded": (16, 12, 8)}
    for stem, shape in shapes.items():
        with h5py.File(f"{folder}/{stem}_0001.h5") as file:
            z, y, x = np.meshgrid(*(file["coordinates"][axis][:] for axis in "zyx"), indexing="ij")
            assert file["f"].shape == shape and file.attrs["t"] == 0.5, stem
            assert np.allclose(file["f"], lopsided(x, y, z, 0.5).squeeze(), rtol=1e-6), stem
            assert b"G = c" in file.attrs["units"]
    with h5py.File(f"{folder}/small_0001.h5") as file:
        assert file["f"].dtype == np.float32 and file["f"].compression == "gzip"
    with h5py.File(f"{folder}/volume_0001.h5") as file:
        assert file[awkward].attrs["name"].decode() == awkward
    names = xml.dom.minidom.parse(f"{folder}/volume.xdmf").getElementsByTagName("Attribute")
    assert awkward in [name.getAttribute("Name") for name in names]
    with open(f"{folder}/series.csv", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file))[:2] == [["t", awkward], ["0", awkward]]


def with_yt():
    import yt

    for stem in ("volume", "small", "unfolded"):
        data = yt.load(f"{folder}/{stem}_0001.h5")
        cells = data.all_data()
        x, y, z = (cells["index", axis].to_value("code_length") for axis in "xyz")
        assert x.size == 8 * 12 * 16 and float(data.current_time) == 0.5
        assert np.allclose(cells["gdf", "f"].d, lopsided(x, y, z, 0.5), rtol=1e-6), stem


def with_paraview():
    from paraview import servermanager, simple
    from vtkmodules.util.numpy_support import vtk_to_numpy

    for stem in ("volume", "small", "plane", "line", "unfolded", awkward):
        source = simple.XDMFReader(FileNames=[f"{folder}/{stem}.xdmf"])
        assert list(source.TimestepValues) == [0, 0.5], stem
        centres = simple.CellCenters(Input=source)
        centres.UpdatePipeline(0.5)
        cells = servermanager.Fetch(centres)
        x, y, z = vtk_to_numpy(cells.GetPoints().GetData()).T
        values = vtk_to_numpy(cells.GetPointData().GetArray("f"))
        assert x.size > 1 and np.allclose(values, lopsided(x, y, z, 0.5), rtol=1e-5), stem
        assert stem != "volume" or cells.GetPointData().HasArray(awkward)


globals()["with_" + reader]()
