from django.urls import path

from registry.web.exports import page

pages = [path("exports/", page.exports, name="exports")]
