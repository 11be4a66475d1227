from django.urls import URLPattern, URLResolver, path

from registry.web.exports import page

pages: list[URLPattern | URLResolver] = [path("exports/", page.exports, name="exports")]
hazard: list[URLPattern | URLResolver] = []
