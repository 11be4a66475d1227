from django.urls import path

from registry.web.common import language
from registry.web.home import home, search

pages = [
    path("", home.home, name="home"),
    path("search/", search.search, name="search"),
    path("language/", language.choose, name="language"),
]
