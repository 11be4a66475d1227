from django.urls import URLPattern, URLResolver

pages: list[URLPattern | URLResolver] = []
hazard: list[URLPattern | URLResolver] = []
