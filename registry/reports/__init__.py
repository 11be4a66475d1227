"""The parts of reports that need no database: blocks, diagram sheets and the PDF."""
