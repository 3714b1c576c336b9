"""Keeps a checkpoint open while a command replaces it. Usage: hold_open.py FILE COMMAND"""
import subprocess
import sys

import h5py

with h5py.File(sys.argv[1], "r") as file:
    subprocess.run(sys.argv[2], shell=True, check=True)
    assert (file["fields/W"][:] > 0).all()
