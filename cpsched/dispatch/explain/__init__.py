"""Why a plan treats an order as it does."""
