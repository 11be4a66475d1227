from django.urls import path

from registry.web.settings import audit, matrix, sites, tokens, users

pages = [
    path("settings/", sites.settings, name="settings"),
    path("settings/site/", sites.site, name="site"),
    path("settings/site/new/", sites.add_site, name="site-add"),
    path("settings/areas/", sites.areas, name="areas"),
    path("settings/areas/<int:pk>/", sites.area, name="area"),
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
    path("settings/audit/", audit.AuditLogView.as_view(), name="audit"),
]
