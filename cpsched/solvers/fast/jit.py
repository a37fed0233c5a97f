"""Compiling the Numba kernels."""
import numba
def kernel(f):
    return numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")(f)

def warm_up() -> None:
    """Compile every kernel into the cache."""
