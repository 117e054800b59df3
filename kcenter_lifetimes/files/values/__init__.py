"""What a cell or a name says: numbers, dates, lengths and shapes. Nothing here makes a choice."""
