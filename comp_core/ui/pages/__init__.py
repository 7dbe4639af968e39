"""A folder per page, which no other page imports."""
