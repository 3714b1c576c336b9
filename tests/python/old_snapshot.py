"""Reads a kept snapshot, and checks a new one for the same layout. Usage: old_snapshot.py KEPT NEW"""
import sys

import h5py

old, new = (h5py.File(folder + "/snapshot_0000.h5") for folder in sys.argv[1:])
checkpoint = h5py.File(sys.argv[1] + "/checkpoint_000001.h5")
assert old.attrs["format_version"] == 1 and old.attrs["t"] == 0.25
for name in ("K", "B_x", "B_y", "B_z"):
    assert old[name].shape == (4, 3, 2) and (old[name][:] == checkpoint["fields"][name][:]).all()
names = ["/"]
old.visit(names.append)
for name in names:
    assert set(old[name].attrs) <= set(new[name].attrs), name
