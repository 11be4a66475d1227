from django.urls import path

from registry.api.plant import accounts, ranking, search

urlpatterns = [
    path("search/", search.Search.as_view(), name="search"),
    path("barrier-ranking/", ranking.BarrierRanking.as_view(), name="barrier-ranking"),
    path("me/", accounts.Me.as_view(), name="me"),
    path("users/", accounts.UserList.as_view(), name="users"),
    path("users/<int:id>/", accounts.UserDetail.as_view(), name="user"),
    path("roles/", accounts.RoleList.as_view(), name="roles"),
    path("roles/<int:id>/", accounts.RoleDetail.as_view(), name="role"),
    path("tokens/", accounts.TokenList.as_view(), name="tokens"),
    path("tokens/<int:id>/", accounts.TokenDetail.as_view(), name="token"),
    path("tokens/<int:id>/revoke/", accounts.TokenRevoke.as_view(), name="token-revoke"),
]
