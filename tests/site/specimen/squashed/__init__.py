"""The third release, which squashes the earlier migrations and keeps their files."""

from tests.site.specimen import second

__path__ = [*__path__, *second.__path__]
