//! Repairs, the ignore comment, an include's required inputs, and fix-all.

use gen_lsp_types::{self as lsp, CodeAction, CodeActionKind};

use super::diagnostics;
use super::handshake::FIX_ALL;
use super::requests::Subject;
use super::workspace::KeptIndex;
use crate::diagnostic::wording::{listed, shortened};
use crate::diagnostic::{Diagnostic, Edit, File, Result, Rule, Span, secrets};
use crate::lint::{Scope, fix};
use crate::symbols::edits;

const LONGEST_TITLE: usize = 100;

impl Subject<'_> {
    /// `findings` must be of the text as it now reads.
    pub fn code_actions(
        &self,
        kept: &mut KeptIndex,
        findings: &[Diagnostic],
        params: &lsp::CodeActionParams,
    ) -> Result<Vec<CodeAction>> {
        let is_wanted = |kind: &str| {
            let covers = |asked: &CodeActionKind| {
                kind == asked.as_str() || kind.starts_with(&format!("{}.", asked.as_str()))
            };
            params
                .context
                .only
                .as_ref()
                .is_none_or(|only| only.iter().any(covers))
        };
        let mut actions = Vec::new();
        if is_wanted(CodeActionKind::QuickFix.as_str()) {
            let lines = self
                .span(params.range.start)
                .to(&self.span(params.range.end));
            actions = self.quick_fixes(kept, findings, &lines.whole_lines())?;
        }
        if is_wanted(FIX_ALL) && findings.iter().any(|it| self.has_safe_fix(it)) {
            let mut action = CodeAction {
                title: "Apply all safe repairs in this file".to_owned(),
                kind: Some(CodeActionKind::new(FIX_ALL)),
                data: Some(self.document.uri.0.clone().into()),
                ..CodeAction::default()
            };
            // It takes several checks, and some clients ask at every move of the cursor.
            if !self.abilities.resolves_edits || params.context.only.is_some() {
                action.edit = self.fix_all()?;
            }
            actions.push(action);
        }
        Ok(actions)
    }

    fn quick_fixes(
        &self,
        kept: &mut KeptIndex,
        findings: &[Diagnostic],
        lines: &Span,
    ) -> Result<Vec<CodeAction>> {
        let is_near = |span: &Span| {
            let last = lines.file.line_of(lines.range().end.saturating_sub(1));
            span.file.path == self.path()
                && span.line() <= last
                && lines.line() <= span.tail().line()
        };
        let near: Vec<&Diagnostic> = findings
            .iter()
            .filter(|it| it.span().is_some_and(is_near))
            .collect();
        let mut actions: Vec<CodeAction> = near.iter().filter_map(|it| self.repair(it)).collect();
        if findings.iter().any(|it| it.rule == Rule::MISSING_INPUT) {
            let index = kept.current(self.folder, None)?;
            let template = index.template(self.path());
            for missing in template
                .iter()
                .flat_map(|it| edits::missing_inputs(index, it, lines))
            {
                let title = format!("Pass the required inputs: {}", listed(&missing.names));
                actions.extend(self.quick_fix(&title, &[missing.edit], None));
            }
        }
        for finding in near {
            let title = format!("Ignore `{}` on this line", finding.rule.id());
            if actions.iter().all(|it| it.title != title) {
                actions.extend(
                    edits::ignore(finding)
                        .and_then(|it| self.quick_fix(&title, &[it], Some(finding))),
                );
            }
        }
        Ok(actions)
    }

    fn repair(&self, finding: &Diagnostic) -> Option<CodeAction> {
        let fix = finding
            .fix
            .as_ref()
            .filter(|it| it.safe || self.keeps_consumers_whole(finding))?;
        let what = finding.help.as_deref().unwrap_or(&finding.message);
        let what = shortened(what.lines().next()?, LONGEST_TITLE);
        let title = if fix.safe {
            format!("Repair: {what}")
        } else {
            format!("Repair, which may change behaviour: {what}")
        };
        Some(CodeAction {
            is_preferred: Some(fix.safe),
            ..self.quick_fix(&title, &fix.edits, Some(finding))?
        })
    }

    fn quick_fix(
        &self,
        title: &str,
        edits: &[Edit],
        finding: Option<&Diagnostic>,
    ) -> Option<CodeAction> {
        Some(CodeAction {
            title: secrets::masked(title),
            kind: Some(CodeActionKind::QuickFix),
            diagnostics: finding.map(|it| vec![diagnostics::of_finding(self.folder, it)]),
            edit: Some(self.folder.edit(edits)?),
            ..CodeAction::default()
        })
    }

    fn has_safe_fix(&self, finding: &Diagnostic) -> bool {
        let is_here = |edit: &Edit| edit.span.file.path == self.path();
        finding
            .fix
            .as_ref()
            .is_some_and(|it| it.safe && it.edits.iter().all(is_here))
    }

    /// Whether `check --fix --unsafe-fixes` would make this repair.
    fn keeps_consumers_whole(&self, finding: &Diagnostic) -> bool {
        let is_it = |it: &Diagnostic| {
            (it.rule, it.path(), &it.message) == (finding.rule, finding.path(), &finding.message)
        };
        self.fixed(is_it).is_ok_and(|it| it.withheld.is_empty())
    }

    /// Writes nothing.
    fn fixed(&self, is_wanted: impl Fn(&Diagnostic) -> bool) -> Result<fix::Fixed> {
        let context = self.folder.with_unsaved();
        let project = context.project(None)?;
        let mut scope = Scope::of(&project, &[], &[])?;
        if self.document.is_pipeline_by_name()
            && !scope.pipelines.iter().any(|it| it == self.path())
        {
            scope
                .pipelines
                .extend(Scope::of(&project, &[self.path().to_owned()], &[])?.pipelines);
        }
        let resolver = self
            .folder
            .options
            .offline()
            .outside
            .resolver(&context, &project)?;
        fix::fix(&project, &scope, Some(&resolver), is_wanted)
    }

    /// As `check --fix` of this file, which also holds back a repair that would add an error.
    pub fn fix_all(&self) -> Result<Option<lsp::WorkspaceEdit>> {
        let fixed = self.fixed(|it| self.has_safe_fix(it))?;
        let new = fixed.files.iter().find(|it| it.path == self.path());
        Ok(new.and_then(|it| {
            self.folder
                .edit(&changed_lines(&self.document.file, &it.text))
        }))
    }
}

/// The lines that stay keep their cursors and marks.
fn changed_lines(old: &File, new: &str) -> Vec<Edit> {
    let new = File::new(&old.path, new);
    let bytes = |file: &File, lines: std::ops::Range<usize>| {
        file.span(file.line_range(lines.start + 1).start..file.line_range(lines.end + 1).start)
    };
    let diff = similar::TextDiff::from_lines(&old.text, &new.text);
    let changes = diff
        .ops()
        .iter()
        .filter(|it| it.tag() != similar::DiffTag::Equal);
    let edit = |change: &similar::DiffOp| Edit {
        span: bytes(old, change.old_range()),
        text: bytes(&new, change.new_range()).text().to_owned(),
    };
    changes.map(edit).collect()
}
