"""The readers of tables and of layers of features, one for each file format.

Every reader, here and in `gridded`, keeps these rules:

- It passes on what the file says of its CRS, unit, times and nodata, and leaves out what the file does not say.
  `flood.interpret.decide` then assumes the deeper reading, and tells the user.
- A cell without data is NaN, and never 0. Otherwise unobserved ground would be shown as dry.
- It opens no URL, and no file but the format's own parts.
- It checks sizes with `limits` before it reads. Inside `limits.read_as`, a library's error becomes one message.
- A large grid is not loaded whole. Its `Store` reads a window on request, and keeps no file open, since it may be
  sent to another process.

A new reader is called from `features._read`, or for a grid or a mesh from `gridded.bands.read_bands`. The latter kind
is also named in `Format.is_gridded`.
"""
