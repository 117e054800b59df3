"""From a table and the flags to a Plan. All guessing happens here."""
