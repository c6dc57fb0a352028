"""What the formats with rows of cells share: finding the headings and the data, and turning cells into columns."""
