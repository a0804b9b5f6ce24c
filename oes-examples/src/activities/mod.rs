//! Activity networks.

pub mod assembly;
pub mod fab;
pub mod gas_station;
pub mod job_shop;
pub mod load_haul_dump;
pub mod medical_department;
pub mod pizza_service;
pub mod production_line;
pub mod service_desk;
pub mod treatment_centre;
pub mod workstation_activity;

use crate::Visitor;

pub(crate) fn visit(visitor: &mut impl Visitor) {
    visitor.model::<workstation_activity::WorkstationActivity>("The workstation as one activity");
    visitor.model::<medical_department::MedicalDepartment>("Patients who need nurses, rooms and doctors");
    visitor
        .model::<pizza_service::PizzaService>("Orders, ovens and deliveries, with stand-ins and rush hours");
    visitor.model::<load_haul_dump::LoadHaulDump>("Trucks that are carried through a loop of activities");
    visitor.model::<service_desk::ServiceDesk>("One queue with shifts and patience, for staffing questions");
    visitor.model::<production_line::ProductionLine>("A processing network with blocking");
    visitor.model::<treatment_centre::TreatmentCentre>("Patients of two classes on their ways through a day");
    visitor.model::<job_shop::JobShop>("Jobs with routes through five stations, under a dispatch rule");
    visitor.model::<gas_station::GasStation>("Cars that wait at a pump for fuel from a tank");
    visitor.model::<assembly::Assembly>("Two kanban loops that feed one bench");
    visitor.model::<fab::Fab>("A wafer fab from tables in the format of SMT2020");
}
