"""Results for people: terminal tables, pages, spreadsheets and drawings."""
