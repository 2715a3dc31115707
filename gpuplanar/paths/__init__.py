"""The front door for paths: it checks arguments and chooses a method. Its modules are private."""
