"""Reading and writing files: text as people save it, data documents, shipped files."""
