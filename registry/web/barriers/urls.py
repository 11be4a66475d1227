from django.urls import path

from registry.web.barriers import barriers, equipment

pages = [
    path("barriers/", barriers.BarrierListView.as_view(), name="barriers"),
    path("barriers/<int:pk>/", barriers.barrier, name="barrier"),
    path("equipment/", equipment.EquipmentListView.as_view(), name="equipment"),
    path("equipment/new/", equipment.add_equipment, name="equipment-add"),
    path("equipment/<int:pk>/", equipment.equipment_item, name="equipment-item"),
    path("equipment/<int:pk>/edit/", equipment.change_equipment, name="equipment-edit"),
]
