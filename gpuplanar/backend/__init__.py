"""Where arrays live and how kernels run. The modules of this package are private."""
