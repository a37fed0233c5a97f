"""From text as people type it to typed values."""
