"""What a page knows, where that outgrows its module in pages/ or is shared between pages."""
