"""Files, folders, zips and uploads, as one `Source` a recording."""
