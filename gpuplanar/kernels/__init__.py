"""One module for each file of ``cuda_kernels``: its views, and the NumPy twins that launch it.

A view has the name and the fields of its struct. A twin takes its kernel's arguments and writes the
same results, but may ignore scratch. The comments in the ``.cu`` file say what they mean.
"""
