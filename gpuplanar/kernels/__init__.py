"""A module for each file of ``cuda_kernels``, in the same folder: its views and its NumPy twins.

A view has the name and the fields of its struct. A twin takes its kernel's arguments and writes the
same results, but may ignore scratch. The comments in the ``.cu`` file say what they mean.
"""
