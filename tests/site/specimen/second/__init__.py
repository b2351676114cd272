"""The second release, which also has the first one's migration."""

from tests.site.specimen import first

__path__ = [*__path__, *first.__path__]
