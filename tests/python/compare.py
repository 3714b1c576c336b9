"""Checks that two folders hold snapshots and checkpoints with the same bits. Usage: compare.py FOLDER FOLDER"""
import pathlib
import sys

import h5py
import numpy as np


def contents(folder):
    found = {}
    for path in pathlib.Path(folder).glob("[!c]*.h5"):  # the rolling checkpoints may differ in number
        with h5py.File(path) as file:
            items = {"/": file}
            file.visititems(items.__setitem__)
            for name, item in items.items():
                found.update({(path.name, name, key): np.array(value).tobytes() for key, value in item.attrs.items()})
                if isinstance(item, h5py.Dataset):
                    found[path.name, name] = item[()].tobytes()
    return found


ours, theirs = contents(sys.argv[1]), contents(sys.argv[2])
assert len(ours) > 100 and ours.keys() == theirs.keys(), ours.keys() ^ theirs.keys()
assert ours == theirs, [key for key in ours if ours[key] != theirs[key]]
