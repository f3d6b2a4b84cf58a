"""Turning the book's sources into a site, a PDF or a folder of notebooks. Not a public API."""

from orbrel.publishing._deliver import deliver as deliver
from orbrel.publishing._deliver import prepare as prepare
from orbrel.publishing._deliver import withdraw as withdraw
from orbrel.publishing._extra import extra_is_installed as extra_is_installed
from orbrel.publishing._extra import install_line as install_line
from orbrel.publishing._handout import FIRST_NOTEBOOK as FIRST_NOTEBOOK
from orbrel.publishing._handout import handout as handout
from orbrel.publishing._serve import site_server as site_server
from orbrel.publishing._site import FIRST_PAGE as FIRST_PAGE
from orbrel.publishing._site import BuildError as BuildError
from orbrel.publishing._site import build_site as build_site
from orbrel.publishing._sources import source_folder as source_folder
from orbrel.publishing._student import INSTRUCTORS_PAGE as INSTRUCTORS_PAGE
from orbrel.publishing.live._build import with_live_pages as with_live_pages
from orbrel.publishing.live._runtime import runtime_files as runtime_files
