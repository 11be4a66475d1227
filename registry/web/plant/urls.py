from django.urls import URLPattern, URLResolver, path

from registry.web.plant import (
    audit,
    barriers,
    equipment,
    home,
    language,
    matrix,
    search,
    settings,
    tokens,
    users,
)

pages: list[URLPattern | URLResolver] = [
    path("", home.home, name="home"),
    path("search/", search.search, name="search"),
    path("language/", language.choose, name="language"),
    path("barriers/", barriers.barriers, name="barriers"),
    path("barriers/<int:pk>/", barriers.barrier, name="barrier"),
    path("equipment/", equipment.equipment, name="equipment"),
    path("equipment/new/", equipment.add_equipment, name="equipment-add"),
    path("equipment/<int:pk>/", equipment.equipment_item, name="equipment-item"),
    path("equipment/<int:pk>/edit/", equipment.change_equipment, name="equipment-edit"),
    path("settings/", settings.settings, name="settings"),
    path("settings/site/", settings.site, name="site"),
    path("settings/site/new/", settings.add_site, name="site-add"),
    path("settings/areas/", settings.areas, name="areas"),
    path("settings/areas/<int:pk>/", settings.area, name="area"),
    path("settings/matrix/", matrix.matrix, name="matrix"),
    path("settings/matrix/edit/", matrix.edit_matrix, name="matrix-edit"),
    path("settings/users/", users.user_list, name="users"),
    path("settings/users/new/", users.add_user, name="user-add"),
    path("settings/users/existing/", users.add_role, name="role-add"),
    path("settings/users/<int:pk>/", users.change_user, name="user"),
    path("settings/users/<int:pk>/reset-totp/", users.reset_totp, name="user-reset-totp"),
    path("settings/users/<int:pk>/revoke/", users.revoke, name="user-revoke"),
    path("settings/tokens/", tokens.token_list, name="tokens"),
    path("settings/tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
    path("settings/audit/", audit.audit_log, name="audit"),
]
hazard: list[URLPattern | URLResolver] = []
