"""What a damaged zip, tar or gzip file raises, whichever codec it claims to use."""

import gzip
import tarfile
import zipfile
import zlib
from contextlib import suppress

# A zip file raises RuntimeError for a method that is unknown, or for encryption.
ARCHIVE_DAMAGE: tuple[type[Exception], ...] = (
    EOFError,
    RuntimeError,
    gzip.BadGzipFile,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
# Python can be built without either.
with suppress(ImportError):
    from lzma import LZMAError

    ARCHIVE_DAMAGE += (LZMAError,)
with suppress(ImportError):
    from compression.zstd import ZstdError

    ARCHIVE_DAMAGE += (ZstdError,)
