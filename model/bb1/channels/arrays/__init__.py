"""Files that hold named arrays: MATLAB's, Octave's, NumPy's and plain HDF5."""
