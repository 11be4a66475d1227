"""The Open-PSA Model Exchange Format (MEF): `reader` brings it in, `writer` puts it out."""
