"""From text as people type it to typed values, and the faults and limits of those."""
