"""Settings, read from the environment. docs/operations/deployment.md lists the variables."""

from bowtie.settings.api import *
from bowtie.settings.base import *
from bowtie.settings.encryption import *
from bowtie.settings.jobs import *
from bowtie.settings.mail import *
from bowtie.settings.monitoring import *
from bowtie.settings.security import *
from bowtie.settings.sign_in import *
from bowtie.settings.storage import *
from bowtie.settings.web import *
