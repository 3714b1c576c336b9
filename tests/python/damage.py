"""Damages a checkpoint in one way. Usage: damage.py drop|alter|postdate FILE"""
import sys

import h5py

with h5py.File(sys.argv[2], "r+") as file:
    if sys.argv[1] == "drop":
        del file["fields/K"]
    elif sys.argv[1] == "alter":
        file["fields/K"][3] += 1e-15
    else:
        file.attrs.modify("format_version", 99)
