from django.urls import path

from spills.budgets import views
from spills.changes.views import changes
from spills.sea_areas.views import adopt

app_name = "spills"
urlpatterns = [
    path("budget-sets/<int:pk>/withdraw/", views.withdraw, name="withdraw"),
    path("installations/<int:pk>/changes/", changes, name="changes"),
    path("adopt/", adopt, name="adopt"),
]
