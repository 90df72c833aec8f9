//! Release files, hosts, mirrors and the browser login.

mod assets;
mod browser_login;
mod hosts;
mod mirror;
