"""The register, and a hazard's own pages."""
