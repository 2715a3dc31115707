"""The NumPy twin of each kernel, in one module for each file of ``cuda_kernels``.

A twin takes its kernel's arguments and writes the same results; the comment on the kernel says
what they mean. It may ignore scratch arguments.
"""
