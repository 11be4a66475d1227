from django.urls import path

from registry.web.editor import drafting, finishing
from registry.web.editor.pages import copy, edit, new

pages = [
    path("new/", new, name="editor-new"),
    path("editor/draw/", drafting.draw, name="editor-draw"),
    path("editor/solve/", drafting.solve, name="editor-solve"),
    path("editor/keep/", drafting.keep, name="editor-keep"),
    path("editor/shared/", drafting.shared, name="editor-shared"),
    path("editor/tree/", drafting.as_tree, name="editor-tree"),
    path("editor/review/", finishing.review, name="editor-review"),
    path("editor/merge/", finishing.merge, name="editor-merge"),
    path("editor/save/", finishing.save, name="editor-save"),
]
hazard = [
    path("edit/", edit, name="hazard-edit"),
    path("copy/", copy, name="hazard-copy"),
]
