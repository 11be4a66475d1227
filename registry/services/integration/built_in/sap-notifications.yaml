records: [d.results, d, value]
fields:
  external_id: [MaintenanceNotification]
  work_order: [MaintenanceOrder]
  changed_at: [LastChangeDateTime, LastChangeDate+LastChangeTime]
  equipment: [TechnicalObject, TechnicalObjectLabel, FunctionalLocation]
  status: [MaintenanceObjectIsDown]
  starts_at: [MalfunctionStartDate+MalfunctionStartTime]
  expected_end: [RequiredEndDate+RequiredEndTime]
  ended_at: [MalfunctionEndDate+MalfunctionEndTime]
  completed_at: [NotificationCompletionDate+CompletionTime]
  phase: [NotifProcessingPhase]
  time_zone: [NotificationTimeZone]
  description: [NotificationText]
statuses:
  open: ["false"]
  out_of_service: ["true", X]
phases:
  open: ["1", "2", "3"]
  done: ["4"]
  cancelled: ["5"]
end_means_done: true
pull:
  next_page: d.__next
  protocol: odata
  changed_field: LastChangeDateTime
