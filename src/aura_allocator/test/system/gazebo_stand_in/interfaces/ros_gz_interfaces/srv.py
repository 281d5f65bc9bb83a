"""DeleteEntity for where ros_gz is not installed, carried over DDS as a CancelTask.

Generating a real interface would take longer than all the tests of the back end.
"""

from aura_msgs.srv import CancelTask

from .msg import Entity


class _Request(CancelTask.Request):
    def __init__(self, entity=None):
        super().__init__(task=f"{entity.type} {entity.name}" if entity else "")


# The generated C code checks a message's class by its name.
_Request.__module__ = CancelTask.Request.__module__
_Request.__name__ = CancelTask.Request.__name__


def _entity(request):
    kind, name = request.task.split(" ", 1)
    return Entity(name, int(kind))


CancelTask.Request.entity = property(_entity)


class DeleteEntity(CancelTask):
    Request = _Request
