"""Reads every array of an HDF5 file. Those of noise must have no holes of zeros. Usage: read_whole.py FILE"""
import sys

import h5py


def read(name, item):
    if isinstance(item, h5py.Dataset):
        values = item[()]
        assert "noise" not in name or values.all(), name


with h5py.File(sys.argv[1]) as file:
    file.visititems(read)
